param suffix string
param location string
param tags object
param storageName string
param packageContainer string
param insightsName string
param identityName string
param instanceMemoryMB int
param maximumInstanceCount int
param alwaysReadyInstances int
param allowedAccounts string
@secure()
param webhookUrl string
@secure()
param webhookSecret string
param webhookFormat string
param webhookEvents string
param appSettings object

resource storage 'Microsoft.Storage/storageAccounts@2025-01-01' existing = {
  name: storageName
}

resource insights 'Microsoft.Insights/components@2020-02-02' existing = {
  name: insightsName
}

resource identity 'Microsoft.ManagedIdentity/userAssignedIdentities@2024-11-30' existing = {
  name: identityName
}

// Stated here, since a container may report its host's cores and memory in place of its own share.
var cores = instanceMemoryMB / 2048
var workerMemoryMB = instanceMemoryMB * 3 / 4 / cores

var settings = {
  AzureWebJobsStorage__blobServiceUri: storage.properties.primaryEndpoints.blob
  AzureWebJobsStorage__queueServiceUri: storage.properties.primaryEndpoints.queue
  AzureWebJobsStorage__tableServiceUri: storage.properties.primaryEndpoints.table
  AzureWebJobsStorage__credential: 'managedidentity'
  AzureWebJobsStorage__clientId: identity.properties.clientId
  APPLICATIONINSIGHTS_CONNECTION_STRING: insights.properties.ConnectionString
  APPLICATIONINSIGHTS_AUTHENTICATION_STRING: 'ClientId=${identity.properties.clientId};Authorization=AAD'
  // An activity that an instance has taken cannot move to an idle one, so it takes no more than it can run.
  AzureFunctionsJobHost__extensions__durableTask__maxConcurrentActivityFunctions: string(cores)
  FANFOLD_WORKERS: string(cores)
  FANFOLD_WORKER_MEMORY_MB: string(workerMemoryMB)
  FANFOLD_PARTITION_MB: '32'
  FANFOLD_ACTIVITY_SECONDS: '480'
  FANFOLD_UPLOAD_QUIET_SECONDS: '10'
  FANFOLD_MAX_CONCURRENT_RUNS: '8'
  FANFOLD_MONITOR_SECONDS: '5'
  FANFOLD_ALLOWED_ACCOUNTS: allowedAccounts
  FANFOLD_WEBHOOK_URL: webhookUrl
  FANFOLD_WEBHOOK_SECRET: webhookSecret
  FANFOLD_WEBHOOK_FORMAT: webhookFormat
  FANFOLD_WEBHOOK_EVENTS: webhookEvents
}

resource plan 'Microsoft.Web/serverfarms@2024-11-01' = {
  name: 'plan-fanfold-${suffix}'
  location: location
  tags: tags
  kind: 'functionapp'
  sku: { name: 'FC1', tier: 'FlexConsumption' }
  properties: { reserved: true }
}

resource app 'Microsoft.Web/sites@2024-11-01' = {
  name: 'fanfold-${suffix}'
  location: location
  // azd finds the app for the service in azure.yaml by this tag.
  tags: union(tags, { 'azd-service-name': 'app' })
  kind: 'functionapp,linux'
  identity: {
    type: 'UserAssigned'
    userAssignedIdentities: { '${identity.id}': {} }
  }
  properties: {
    serverFarmId: plan.id
    httpsOnly: true
    siteConfig: { minTlsVersion: '1.2' }
    functionAppConfig: {
      runtime: { name: 'node', version: '22' }
      scaleAndConcurrency: {
        instanceMemoryMB: instanceMemoryMB
        maximumInstanceCount: maximumInstanceCount
        alwaysReady: alwaysReadyInstances > 0 ? [{ name: 'durable', instanceCount: alwaysReadyInstances }] : []
      }
      deployment: {
        storage: {
          type: 'blobContainer'
          value: '${storage.properties.primaryEndpoints.blob}${packageContainer}'
          authentication: { type: 'UserAssignedIdentity', userAssignedIdentityResourceId: identity.id }
        }
      }
    }
  }
}

resource configuration 'Microsoft.Web/sites/config@2024-11-01' = {
  parent: app
  name: 'appsettings'
  properties: union(settings, appSettings)
}

output name string = app.name
output url string = 'https://${app.properties.defaultHostName}'
