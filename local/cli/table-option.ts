import { InvalidArgumentError, Option } from 'commander';

/** Locations by table name. */
export type TableFlags = Record<string, string[]>;

/** `--table name=location`, any number of times. */
export function tableOption(description: string): Option {
  return new Option('--table <name=data>', description).argParser((text, earlier: TableFlags = {}) => {
    const [, name, location] = /^([A-Za-z]\w*)=(.+)$/s.exec(text) ?? [];
    if (name === undefined) throw new InvalidArgumentError('Write it as zones=zones.csv.');
    return { ...earlier, [name]: [...(Object.hasOwn(earlier, name) ? earlier[name] : []), location] };
  });
}
