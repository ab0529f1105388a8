import type { PublishedModel } from '../../shared/model/model-file.js';
import { parseModelFile } from '../../shared/model/parse.js';
import type { OutcomesReceipt } from '../../shared/monitor/outcomes.js';
import type { MonitorQuery, MonitorReport } from '../../shared/monitor/report.js';
import type { AliasChange, AliasRequest, RollbackRequest } from '../../shared/registry/aliases.js';
import type { ModelDetails, ModelSummary } from '../../shared/registry/inspect.js';
import type { ModelReference } from '../../shared/registry/reference.js';
import { apiPath, type ApiClient } from './client.js';

/** The model routes, typed. */
export class ModelsApi {
  constructor(private readonly client: ApiClient) {}

  async list(): Promise<ModelSummary[]> {
    return (await this.client.call<{ models: ModelSummary[] }>('GET', 'models')).models;
  }

  inspect({ name, selector }: ModelReference): Promise<ModelDetails> {
    return this.client.call('GET', apiPath('models', name), { query: { version: selector } });
  }

  /** The file is checked like one from a disk. */
  async download({ name, selector }: ModelReference): Promise<PublishedModel> {
    const path = apiPath('models', name, 'file');
    const document = await this.client.call<PublishedModel>('GET', path, { query: { version: selector } });
    const model = parseModelFile(Buffer.from(JSON.stringify(document)), `${this.client.url}/api/${path}`);
    return { ...model, version: document.version };
  }

  monitor({ name, selector, days }: MonitorQuery): Promise<MonitorReport> {
    return this.client.call('GET', apiPath('models', name, 'monitor'), {
      query: { version: selector, days },
    });
  }

  addOutcomes(name: string, rows: object[]): Promise<OutcomesReceipt> {
    return this.client.call('POST', apiPath('models', name, 'outcomes'), { json: { rows } });
  }

  moveAlias({ name, alias, by, reason }: AliasRequest, version: number | string): Promise<AliasChange> {
    return this.client.call('PUT', apiPath('models', name, 'aliases', alias), {
      json: { version, by, reason },
    });
  }

  rollBackAlias({ name, alias, from, by, reason }: RollbackRequest): Promise<AliasChange> {
    return this.client.call('POST', apiPath('models', name, 'aliases', alias, 'rollback'), {
      query: { from, by, reason },
    });
  }
}
