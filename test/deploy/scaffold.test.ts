import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { buildDeploymentPackage } from '../../local/deploy/package.js';
import { scaffoldAzureApp } from '../../local/deploy/scaffold.js';
import { tempFolder } from '../support/temp-folder.js';

// What needs the registry is in scripts/check-install.js and scripts/check-deployment.js.

function folderWith(files: Record<string, string>) {
  const folder = tempFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(path.join(folder, name), text);
  return { folder, read: (name: string) => readFileSync(path.join(folder, name), 'utf8') };
}

describe('init --azure', () => {
  it('adds an app to a project that has installed Fanfold, and keeps what was there', async () => {
    const manifest = {
      name: 'mine',
      main: 'index.js',
      devDependencies: { fanfold: 'file:../f.tgz', a: '1' },
    };
    const { folder, read } = folderWith({
      'package.json': `\uFEFF${JSON.stringify(manifest)}`,
      '.gitignore': 'x',
    });
    await scaffoldAzureApp(folder);

    const written = JSON.parse(read('package.json'));
    expect(written).toEqual({
      name: 'mine',
      main: 'src/index.mjs',
      dependencies: { fanfold: 'file:../f.tgz' },
      devDependencies: { a: '1' },
    });
    expect(read(written.main)).toBe("import 'fanfold/app';\n");
    expect(read('.gitignore')).toMatch(/^x\nnode_modules\n.*local\.settings\.json\n$/s);
    const { infra, services } = parse(read('azure.yaml'));
    const templates = infra.layers.map(
      (layer: Record<string, string>) => `${layer.path}/${layer.module}.bicep`,
    );
    for (const file of ['host.json', services.app.hooks.prepackage.run, ...templates]) {
      expect(existsSync(path.join(folder, file)), file).toBe(true);
    }
  });

  it.each([
    [{ 'host.json': '{}' }, /host\.json exists.*fanfold\/functions/],
    [{ 'package.json': '{"main":"a.js"}', 'a.js': '' }, /a\.js exists/],
    [{ 'package.json': '{"name":' }, /package\.json cannot be read/],
  ])('writes nothing into a folder with %j', async (files, message) => {
    const { folder } = folderWith(files);
    await expect(scaffoldAzureApp(folder)).rejects.toThrow(message);
    expect(readdirSync(folder).sort()).toEqual(Object.keys(files).sort());
  });
});

describe('the deployment package', () => {
  it('never replaces a folder that is not an earlier package', async () => {
    const { folder } = folderWith({ 'package.json': '{"main":"a.js"}', 'host.json': '{}' });
    await expect(buildDeploymentPackage(folder, folder)).rejects.toThrow(/holds other files/);
    expect(readdirSync(folder)).toHaveLength(2);
  });
});
