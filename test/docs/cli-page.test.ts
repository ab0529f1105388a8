import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { updateCliPage } from '../../scripts/generated/cli-page.js';
import { allCommands } from '../../scripts/generated/commands.js';

const commands = allCommands();

/** The command that a line runs: the one with the longest name that begins it. */
const commandOf = (line: string) => commands.findLast(({ name }) => `${line} `.startsWith(`${name} `))!;

describe.each(commands)('$name --help', ({ name, command, help }) => {
  const [, afterHeading = ''] = help.split(/^Examples?:$/m);
  const examples = afterHeading.match(/\bfanfold .*/g) ?? [];

  it('describes the command and its flags, and has an example', () => {
    expect(command.description()).not.toBe('');
    expect(command.options.filter((option) => !option.description)).toEqual([]);
    expect(examples.filter((line: string) => line.startsWith(name.split(' ', 2).join(' ')))).not.toEqual([]);
  });

  it('uses only flags that exist in its examples', () => {
    for (const line of examples) {
      const { command: run } = commandOf(line);
      const known = [run, run.parent].flatMap((owner) => owner?.options.map(({ long }) => long) ?? []);
      expect(known).toEqual(expect.arrayContaining(line.match(/(?<= )--[a-z-]+/g) ?? []));
    }
  });
});

it('docs/cli.md shows the help of every command', () => {
  const page = readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8');
  expect(page, 'Run "npm run generate".').toBe(updateCliPage(page));
});
