// The dotenv package, which runs only once a file needs it.
export const parse = (text, options) => require("dotenv").parse(text, options);
