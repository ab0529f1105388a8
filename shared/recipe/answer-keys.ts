/** The keys of a model that shape its answers. */
export const answerKeys = {};
