export { writableDotenv } from "../../providers/dotenv/write.js";
