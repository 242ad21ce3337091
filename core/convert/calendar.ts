export const DAY_MS = 86_400_000;

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAYS = "sunday monday tuesday wednesday thursday friday saturday".split(" ");
const OTHER_LANGUAGES = ["de", "fr", "es", "it", "pt", "nl", "sv", "da", "nb"];

export function isDay(year: number, month: number, day: number): boolean {
  if (!(year >= 1 && year <= 9999 && month >= 1 && month <= 12 && day >= 1)) return false;
  if (month !== 2) return day <= (month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31);
  return day <= (year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28);
}

export function pad(number: number, width = 2): string {
  return String(number).padStart(width, "0");
}

/** `YYYY-MM-DD`, if there is such a day. */
export function isoDate(year: number, month: number, day: number): string | undefined {
  return isDay(year, month, day) ? `${pad(year, 4)}-${pad(month)}-${pad(day)}` : undefined;
}

export function addDays(date: string, days: number): string | undefined {
  return instantAt(Date.parse(date) + days * DAY_MS)?.slice(0, 10);
}

/** The time in UTC, as ISO text with no zone, some milliseconds after 1970. Undefined outside the years 1 to 9999. */
export function instantAt(milliseconds: number): string | undefined {
  const date = new Date(milliseconds);
  const year = date.getUTCFullYear();
  return year >= 1 && year <= 9999 ? date.toISOString().replace(/(?:\.000)?Z$/, "") : undefined;
}

/** From 0 for Sunday. */
export function weekdayOf(date: string): number {
  return new Date(date).getUTCDay();
}

/** From 0 for Sunday, by the English name or at least its first three letters. */
export function weekdayNamed(name: string): number | undefined {
  const start = name.toLowerCase();
  const index = start.length < 3 ? -1 : WEEKDAYS.findIndex((weekday) => weekday.startsWith(start));
  return index < 0 ? undefined : index;
}

let otherMonths: Map<string, number> | undefined;

/** No name means two different months in these languages. */
function monthsInOtherLanguages(): Map<string, number> {
  const months = new Map<string, number>();
  for (const language of OTHER_LANGUAGES) {
    for (const month of ["long", "short"] as const) {
      const names = new Intl.DateTimeFormat(language, { month, timeZone: "UTC" });
      for (const index of MONTHS.keys()) {
        months.set(names.format(Date.UTC(2000, index)).toLowerCase().replace(".", ""), index + 1);
      }
    }
  }
  return months;
}

/** From 1 for January, by the name in full or short. */
export function monthNamed(name: string): number | undefined {
  const start = name.toLowerCase();
  const index = start.length < 3 ? -1 : MONTHS.findIndex((month) => month.startsWith(start));
  if (index >= 0) return index + 1;
  otherMonths ??= monthsInOtherLanguages();
  return otherMonths.get(start);
}
