// In CommonJS, the file of yaml's parser is read only once a text needs it.
for (const name of ["Composer", "isAlias", "isMap", "isSeq", "Lexer", "Parser"])
  Object.defineProperty(exports, name, { enumerable: true, get: () => require("yaml")[name] });
