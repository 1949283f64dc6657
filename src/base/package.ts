import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** The absolute path of a file shipped with the package. The same from src/ and from dist/. */
export function packagePath(relativePath: string): string {
  return fileURLToPath(new URL(`../../${relativePath}`, import.meta.url));
}

export const VERSION = (
  JSON.parse(readFileSync(packagePath("package.json"), "utf8")) as { version: string }
).version;
