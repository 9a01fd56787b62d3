"use client";
import { useState } from "react";
import { config } from "../unifig.public";

export function Counter() {
  const [shown, setShown] = useState(config.pageSize);
  return (
    <button type="button" onClick={() => setShown(shown + config.pageSize)}>
      Showing {shown}
    </button>
  );
}
