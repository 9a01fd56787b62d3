// Stands in for the Node modules that dotenv loads for functions other than its parser.
module.exports = {};
