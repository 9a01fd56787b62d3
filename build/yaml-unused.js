// Stands in for the parts of yaml that write, or that make JavaScript values; src/yaml reads the nodes itself.
function unused() {
  throw new Error("This bundle has only yaml's parser");
}

export {
  unused as addPairToJSMap,
  unused as applyReviver,
  unused as createNode,
  unused as createStringifyContext,
  unused as stringifyCollection,
  unused as stringifyDocument,
  unused as stringifyPair,
  unused as stringifyString,
  unused as toJS,
};
