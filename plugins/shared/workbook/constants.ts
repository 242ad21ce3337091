/** How our own workbooks name the program that wrote them. Any other that saves one puts its name in that place. */
export const APPLICATION = "tablift";

export const DAY = 86_400_000;
/** Day 0 of the 1900 system, as seen from March 1900 on. */
export const EPOCH = Date.UTC(1899, 11, 30);
export const FIRST_OF_MARCH_1900 = 61;
