/** The keys of a recipe that bring in further tables. */
export const joinKeys = {};
