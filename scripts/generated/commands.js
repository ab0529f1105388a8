import { Command } from 'commander';
import { buildProgram } from '#dist/local/cli/program.js';

const HELP_WIDTH = 100;

const withDescendants = (command) => [command, ...command.commands.flatMap(withDescendants)];
const fullName = (command) => (command.parent ? `${fullName(command.parent)} ` : '') + command.name();

function helpOf(command) {
  let text = '';
  command.configureOutput({
    writeOut: (part) => (text += part),
    getOutHelpWidth: () => HELP_WIDTH,
    getOutHasColors: () => false,
  });
  command.outputHelp();
  return text.trimEnd();
}

/** The program, then each command and subcommand, with its name as typed and what `--help` prints for it. */
export function allCommands() {
  return withDescendants(buildProgram(new Command())).map((command) => ({
    command,
    name: fullName(command),
    help: helpOf(command),
  }));
}
