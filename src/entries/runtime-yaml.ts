// The one type that needs the YAML parser, apart so that other generated modules do not load it.
export { yaml } from "../types/yaml.js";
