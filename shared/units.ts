export const MEBIBYTE = 2 ** 20;
export const DAY_MILLISECONDS = 86_400_000;
