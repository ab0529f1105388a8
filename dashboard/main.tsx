import { render, type JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { forgetKey, functionKey, onKeyQuestion, type KeyQuestion } from './function-key.js';
import { Empty, Heading } from './parts/states.js';
import { links, usePath } from './routes.js';
import { CompareScreen } from './screens/compare.js';
import { KeyScreen } from './screens/key.js';
import { ModelScreen } from './screens/model.js';
import { ModelsScreen } from './screens/models.js';
import { PredictScreen } from './screens/predict.js';
import { ReportScreen } from './screens/report.js';
import { RunAgainScreen } from './screens/run-again.js';
import { RunScreen } from './screens/run.js';
import { RunsScreen } from './screens/runs.js';
import { ScoreScreen } from './screens/score.js';
import { TrainScreen } from './screens/train.js';
import './styles/dashboard.css';

const TABS = [
  { area: undefined, href: links.train, label: 'Train' },
  { area: 'runs', href: links.runs, label: 'Runs' },
  { area: 'models', href: links.models, label: 'Models' },
];

function Screen({ path: [area, name, view, version] }: { path: (string | undefined)[] }): JSX.Element {
  if (area === undefined) return <TrainScreen />;
  if (area === 'runs') {
    if (name === undefined) return <RunsScreen />;
    if (view === 'again') return <RunAgainScreen id={name} />;
    if (view === 'compare') return <CompareScreen id={name} />;
    return view === 'report' ? <ReportScreen id={name} /> : <RunScreen id={name} />;
  }
  if (area === 'models') {
    if (name === undefined) return <ModelsScreen />;
    if (view === 'predict') return <PredictScreen name={name} version={Number(version) || undefined} />;
    if (view === 'score') return <ScoreScreen name={name} version={Number(version) || undefined} />;
    return <ModelScreen name={name} />;
  }
  return (
    <>
      <Heading title="Not found" />
      <Empty title="There is no such page">Check the address, or start from the beginning.</Empty>
    </>
  );
}

function signOut(): void {
  forgetKey();
  location.reload();
}

function App(): JSX.Element {
  const path = usePath();
  const [question, setQuestion] = useState<KeyQuestion | null>(null);
  useLayoutEffect(() => onKeyQuestion(setQuestion), []);

  return (
    <>
      <header class="bar">
        <a class="brand" href={links.train}>
          <svg viewBox="0 0 24 24" aria-hidden="true">
            <path d="M2 5l7 3v12l-7-3zM16 5l6 3v12l-6-3z" />
            <path d="M9 8l7-3v12l-7 3z" opacity=".5" />
          </svg>
          <span>Fanfold</span>
        </a>
        <nav aria-label="Main">
          {TABS.map(({ area, href, label }) => (
            <a href={href} aria-current={area === path[0] ? 'page' : undefined}>
              {label}
            </a>
          ))}
        </nav>
        {functionKey() !== null && (
          <button class="quiet" onClick={signOut}>
            Forget key
          </button>
        )}
      </header>
      <main>
        {question && <KeyScreen question={question} />}
        {/* The screen stays mounted, so that it goes on where it was once the key is given. */}
        <div hidden={question !== null}>
          <Screen key={path.join('/')} path={path} />
        </div>
      </main>
    </>
  );
}

render(<App />, document.body);
