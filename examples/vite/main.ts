import { config } from "./unifig.public";

const heading = document.body.appendChild(document.createElement("h1"));
heading.textContent = `${config.siteName}: two pages hold ${config.pageSize + config.pageSize}`;
