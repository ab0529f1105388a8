import type { JSX } from 'preact';
import type { ModelDetails } from '../../shared/registry/inspect.js';
import { api } from '../api.js';
import { useResource } from '../requests.js';
import { links } from '../routes.js';
import { Heading, Loaded } from './states.js';

const POLL_MS = 5000;

interface VersionInUseProps {
  name: string;
  /** Default: the champion at the time the screen opens. */
  version?: number;
  use: keyof typeof USES;
  children: (model: ModelDetails) => JSX.Element;
}

const USES = { predict: 'Try a prediction', score: 'Score a file' };

/** A screen that works with one version throughout, and says so if the champion changes meanwhile. */
export function VersionInUse({ name, version, use, children }: VersionInUseProps): JSX.Element {
  const resource = useResource(() => api.model(name, version));
  const listed = useResource(api.models, '', () => POLL_MS).value?.models.find(
    (entry) => entry.name === name,
  );
  const model = resource.value;
  const champion = listed?.champion ?? model?.aliases.champion;
  const other = use === 'predict' ? 'score' : 'predict';
  return (
    <>
      <Heading
        title={USES[use]}
        back={{ href: links.model(name), label: name }}
        detail={
          model && `With version ${model.version}${champion === model.version ? ', the champion' : ''}.`
        }
      >
        <a class="button" href={links[other](name, version)}>
          {USES[other]}
        </a>
      </Heading>
      <p class="notice" role="status">
        {model && champion !== model.aliases.champion && (
          <>
            Version {champion} has become the champion.{' '}
            {champion !== model.version && <a href={links[use](name, champion)}>Use it instead</a>}
          </>
        )}
      </p>
      <Loaded resource={resource}>{children}</Loaded>
    </>
  );
}
