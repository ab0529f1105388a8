// Small orchestrations that use each rule of the replay protocol on which the app relies.
import * as df from 'durable-functions';

const attempts = new Map();

df.app.activity('probeActivity', {
  handler: ({ key, failures = 0, value }) => {
    attempts.set(key, (attempts.get(key) ?? 0) + 1);
    if (attempts.get(key) <= failures) throw new Error(`attempt ${attempts.get(key)} failed`);
    return { value, attempts: attempts.get(key) };
  },
});

function probe(name, body) {
  df.app.orchestration(name, ({ df: durable }) => {
    const call = (key, input) =>
      durable.callActivityWithRetry('probeActivity', new df.RetryOptions(10, 3), {
        key: `${durable.instanceId}/${key}`,
        ...input,
      });
    return body(durable, call);
  });
}

probe('probeEcho', function* (durable, call) {
  return { ...(yield call('a', { value: durable.getInput() })), version: durable.version };
});

probe('probeFailure', function* (_durable, call) {
  yield call('a', { failures: 3 });
});

probe('probeRetries', function* (durable, call) {
  const results = yield durable.Task.all(
    [0, 1, 2, 1].map((failures, value) => call(value, { failures, value })),
  );
  return [...results, yield call('after', { value: 'after' })];
});

probe('probeChildren', function* (durable) {
  const child = yield durable.callSubOrchestrator('probeEcho', { child: true });
  try {
    yield durable.callSubOrchestrator('probeFailure', {});
  } catch (error) {
    return { child, cause: /attempt \d failed/.exec(error.message)?.[0] };
  }
});

probe('probeCountdown', function* (durable) {
  const { left, early } = durable.getInput();
  if (left === 0) return { early, version: durable.version };
  const due = new Date(+durable.currentUtcDateTime + 2000);
  yield durable.createTimer(due);
  durable.continueAsNew({ left: left - 1, early: [...early, due - durable.currentUtcDateTime] });
});
