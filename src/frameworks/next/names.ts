/** The environment variable with the record of what Next or the plug-in put into process.env. */
export const PLACED = "UNIFIG_NEXT";

/** The environment variable that holds the project's folder, where that is not the working directory. */
export const PROJECT_DIR = "UNIFIG_NEXT_DIR";
