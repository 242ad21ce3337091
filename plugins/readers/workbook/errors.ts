import { DataError } from "#core";

export function damaged(cause: string, at?: string): DataError {
  const hint = "Get a new copy of it, or open it in a spreadsheet program and save it again.";
  return new DataError("damaged-file", `the workbook is damaged or cut short (${cause})`, { at, hint });
}

export function passwordProtected(): DataError {
  const hint = "Open it in a spreadsheet program, and save a copy without the password.";
  return new DataError("password-protected", "the workbook is password-protected", { hint });
}

export function notASpreadsheet(): DataError {
  const hint = "Copy its table into a spreadsheet, and save that as a workbook or as CSV.";
  const message = "it is an OpenDocument text, presentation or drawing, which tablift does not read";
  return new DataError("unsupported-file", message, { hint });
}

export function notAWorkbook(): DataError {
  const hint = "If it is in another format, name that with --format.";
  return new DataError("unsupported-file", "the file is not a workbook", { hint });
}
