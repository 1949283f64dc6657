/** Cutting many rows into chunks, and taking the chunks' results. */

/** From `first` up to but not including `end`. */
export type Rows = [first: number, end: number];

export const rowsIn = ([first, end]: Rows): number => end - first;

/** All but the last have this size. */
export function cutRows(count: number, size: number): Rows[] {
  return Array.from({ length: Math.ceil(count / size) }, (_, chunk) => [
    chunk * size,
    Math.min(count, (chunk + 1) * size),
  ]);
}

export async function collected<Result>(results: AsyncIterable<Result>): Promise<Result[]> {
  const all: Result[] = [];
  for await (const result of results) all.push(result);
  return all;
}
