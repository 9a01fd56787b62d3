import { withUnifig } from "unifig/next";

export default withUnifig({ reactStrictMode: true });
