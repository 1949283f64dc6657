/** Keeps the values that were last made, by their keys. A worker meets one input chunk after chunk, and then never again. */
export function latestByKey<Value>(count = 1): (key: string, make: () => Value) => Value {
  let latest: { key: string; value: Value }[] = [];
  return (key, make) => {
    const known = latest.find((entry) => entry.key === key);
    if (known) return known.value;
    const value = make();
    latest = [{ key, value }, ...latest].slice(0, count);
    return value;
  };
}

/** The same for a function's results, such as tables that each chunk needs. Arguments are compared as JSON. */
export function rememberLatest<Arguments extends unknown[], Result>(
  compute: (...values: Arguments) => Result,
  count = 1,
): (...values: Arguments) => Result {
  const latest = latestByKey<Result>(count);
  return (...values) => latest(JSON.stringify(values), () => compute(...values));
}
