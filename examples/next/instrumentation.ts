import { checkAtBoot } from "unifig/next/server";
import { load } from "./unifig.gen";

export const register = () => checkAtBoot(load);
