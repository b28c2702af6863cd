// Numbers for people to read.

/** A value rounded to the decade of a resolution, such as 2500, 0.012 or 1.25e7. */
function format(value, resolution = 1e-5 * Math.abs(value)) {
  if (value === 0 || Math.abs(value) < resolution / 2) {
    return "0";
  }
  const decade = (number) => Math.floor(Math.log10(number) + 1e-9);
  const digits = Math.max(1, Math.min(15, decade(Math.abs(value)) - decade(resolution) + 1));
  const rounded = Number(value.toPrecision(digits));
  const isPlain = Math.abs(rounded) >= 1e-3 && (Math.abs(rounded) < 1e6 || digits > 6);
  return isPlain ? String(rounded) : rounded.toExponential().replace("+", "");
}

/** At most about so many multiples of 1, 2 or 5 times a power of ten between two values, each with its label. */
function ticksBetween(low, high, most) {
  const least = (high - low) / Math.max(most, 1);
  if (!(least > 1e-14 * Math.abs(high))) {
    return [{ value: low, label: format(low) }];
  }
  const decade = 10 ** Math.floor(Math.log10(least));
  const step = decade * [1, 2, 5, 10].find((multiple) => multiple * decade >= least * (1 - 1e-9));
  const ticks = [];
  for (let k = Math.ceil(low / step - 1e-6); k <= high / step + 1e-6; k++) {
    ticks.push({ value: k * step, label: format(k * step, step) });
  }
  return ticks;
}

/** The ticks of a colour scale. A logarithmic one has them at powers of ten, if it spans enough of them. */
function ticksOfScale({ low, high, isLog }, most) {
  if (!isLog || high < 10 * low) {
    return ticksBetween(low, high, most);
  }
  const [first, last] = [Math.log10(low), Math.log10(high)];
  return ticksBetween(first, last, Math.min(most, last - first)).map(({ value }) => ({
    value: 10 ** value,
    label: format(10 ** value),
  }));
}
