// Stands for `crypto` inside aws4: an ES module has no `require`, and no bundler follows this.
module.exports = Reflect.get(globalThis, "process").getBuiltinModule("node:crypto");
