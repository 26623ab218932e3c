import { access } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Plugin } from '../algorithms/contracts/plugins.js';
import { fileError } from '../io/text-file.js';
import { InputError, messageOf } from '../model/errors.js';

/** The plug-in, or list of them, that a module exports by default. One without a name gets the file's. */
export async function loadPlugins(file: string): Promise<Plugin[]> {
  await access(file).catch((error: unknown) => {
    throw fileError(error, file);
  });
  const module = (await import(pathToFileURL(resolve(file)).href).catch((error: unknown) => {
    throw new InputError(`the plug-in cannot be loaded: ${messageOf(error)}`, { file });
  })) as { default?: unknown };
  return [module.default].flat().map((plugin) => {
    if (typeof plugin !== 'object' || plugin === null)
      throw new InputError('the default export is not a plug-in', { file });
    return (
      'name' in plugin ? plugin : Object.assign(Object.create(plugin) as object, { name: basename(file) })
    ) as Plugin;
  });
}
