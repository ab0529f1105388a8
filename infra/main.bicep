targetScope = 'subscription'

@description('The azd environment, which names the resource group.')
@minLength(1)
@maxLength(64)
param environmentName string

@description('A region that offers the Flex Consumption plan.')
param location string

@description('The user or service principal that may upload data and read results. Empty: nobody.')
param operatorId string = ''

@description('Memory of one instance. Each 2048 MB comes with one core, which runs one fit at a time.')
@allowed([2048, 4096])
param instanceMemoryMB int = 4096

@description('The most instances that run at once, in each scale group.')
@minValue(1)
@maxValue(1000)
param maximumInstanceCount int = 40

@description('Instances kept warm for orchestrations. They are billed while idle.')
@minValue(0)
param alwaysReadyInstances int = 0

@description('Days after its last use at which a cached partition or trial is deleted.')
@minValue(1)
param cacheDays int = 30

@description('Other storage accounts that recipes may read, separated by commas.')
param allowedAccounts string = ''

@description('Where events are sent. Empty: nowhere.')
@secure()
param webhookUrl string = ''

@description('Signs the events: whsec_ and 24 or more random bytes in base64.')
@secure()
param webhookSecret string = ''

@description('The body of an event: signed JSON, or a message for a chat.')
@allowed(['standard', 'slack', 'teams'])
param webhookFormat string = 'standard'

@description('The types of event to send, separated by commas. Empty: all.')
param webhookEvents string = ''

@description('App settings that replace or add to those in modules/app.bicep.')
param appSettings object = {}

var suffix = uniqueString(subscription().id, environmentName, location)
var tags = { 'azd-env-name': environmentName }

resource group 'Microsoft.Resources/resourceGroups@2024-11-01' = {
  name: 'rg-${environmentName}'
  location: location
  tags: tags
}

module storage 'modules/storage.bicep' = {
  scope: group
  params: { suffix: suffix, location: location, tags: tags, cacheDays: cacheDays }
}

module monitoring 'modules/monitoring.bicep' = {
  scope: group
  params: { suffix: suffix, location: location, tags: tags }
}

module identity 'modules/identity.bicep' = {
  scope: group
  params: {
    suffix: suffix
    location: location
    tags: tags
    storageName: storage.outputs.name
    insightsName: monitoring.outputs.name
    operatorId: operatorId
  }
}

module app 'modules/app.bicep' = {
  scope: group
  params: {
    suffix: suffix
    location: location
    tags: tags
    storageName: storage.outputs.name
    packageContainer: storage.outputs.packageContainer
    insightsName: monitoring.outputs.name
    identityName: identity.outputs.name
    instanceMemoryMB: instanceMemoryMB
    maximumInstanceCount: maximumInstanceCount
    alwaysReadyInstances: alwaysReadyInstances
    allowedAccounts: allowedAccounts
    webhookUrl: webhookUrl
    webhookSecret: webhookSecret
    webhookFormat: webhookFormat
    webhookEvents: webhookEvents
    appSettings: appSettings
  }
}

output AZURE_RESOURCE_GROUP string = group.name
output AZURE_FUNCTION_APP_NAME string = app.outputs.name
output AZURE_STORAGE_ACCOUNT_NAME string = storage.outputs.name
output FANFOLD_APP_URL string = app.outputs.url
