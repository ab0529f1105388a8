import { allCommands } from './commands.js';

const MARKER = '<!-- "npm run generate" writes the rest of this page from the commands themselves. -->';

/** The page with all that follows its marker written anew. */
export function updateCliPage(page) {
  const [introduction] = page.split(MARKER);
  const sections = allCommands().map(({ name, help }) => `## ${name}\n\n\`\`\`text\n${help}\n\`\`\`\n`);
  return `${introduction}${MARKER}\n\n${sections.join('\n')}`;
}
