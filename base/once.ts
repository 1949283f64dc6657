/** The value that a map has for a key, made the first time. */
export function once<K, V>(values: Map<K, V>, key: K, make: () => V): V {
  if (!values.has(key)) values.set(key, make());
  return values.get(key) as V;
}

/** Keeps just the value that was last made. A worker meets one input chunk after chunk, and then never again. */
export function latestOnly<V>(): (key: string, make: () => V) => V {
  let latest: { key: string; value: V } | undefined;
  return (key, make) => {
    if (latest?.key !== key) latest = { key, value: make() };
    return latest.value;
  };
}
