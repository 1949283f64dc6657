/** The value that a map has for a key, made the first time. */
export function once<K, V>(values: Map<K, V>, key: K, make: () => V): V {
  if (!values.has(key)) values.set(key, make());
  return values.get(key) as V;
}
