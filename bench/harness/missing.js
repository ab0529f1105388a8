/** A peer or a data set that this machine does not have. It is reported in the table and is not a failure. */
export class Missing extends Error {}
