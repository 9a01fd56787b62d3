// The parts of yaml that src/yaml uses, as a file of their own that the library's entry points share.
export { Composer, isAlias, isMap, isSeq, Lexer, Parser } from "yaml";
