import { createHmac } from "node:crypto";
import express from "express";

const { GREETING, SESSION_SECRET } = process.env;
const database = new URL(process.env.DATABASE_URL);
const pageSize = Number(process.env.PAGE_SIZE || 20);

const app = express();

app.get("/", (_request, response) => {
  response.cookie("session", createHmac("sha256", SESSION_SECRET).update("guest").digest("hex"));
  response.json({
    greeting: GREETING,
    banner: process.env.SHOW_BANNER === "true",
    database: database.hostname,
    pageSize,
  });
});

const server = app.listen(process.env.PORT, "127.0.0.1", () =>
  console.log(`Listening on ${server.address().port}`),
);
process.on("SIGTERM", () => server.close());
