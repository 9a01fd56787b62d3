import { NextResponse } from "next/server";
import { lazy } from "./unifig.gen";

const settings = lazy();

export function middleware() {
  return NextResponse.next({ headers: { "x-region": settings.region } });
}
