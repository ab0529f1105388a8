// Deployed after the code: Event Grid refuses a subscription to a function that does not exist yet.

@description('The storage account that main.bicep made.')
param storageName string

@description('The function app that main.bicep made.')
param appName string

@description('The region of the storage account.')
param location string = resourceGroup().location

var subscribers = [
  { functionName: 'onUpload', container: 'uploads' }
  { functionName: 'onRecipe', container: 'recipes' }
  { functionName: 'onScoreUpload', container: 'score' }
]

resource storage 'Microsoft.Storage/storageAccounts@2025-01-01' existing = {
  name: storageName
}

resource topic 'Microsoft.EventGrid/systemTopics@2025-02-15' = {
  name: 'evgt-${storageName}'
  location: location
  properties: {
    source: storage.id
    topicType: 'Microsoft.Storage.StorageAccounts'
  }
}

resource subscriptions 'Microsoft.EventGrid/systemTopics/eventSubscriptions@2025-02-15' = [
  for subscriber in subscribers: {
    parent: topic
    name: subscriber.functionName
    properties: {
      eventDeliverySchema: 'EventGridSchema'
      destination: {
        endpointType: 'AzureFunction'
        properties: {
          resourceId: resourceId('Microsoft.Web/sites/functions', appName, subscriber.functionName)
        }
      }
      filter: {
        includedEventTypes: ['Microsoft.Storage.BlobCreated']
        subjectBeginsWith: '/blobServices/default/containers/${subscriber.container}/blobs/'
      }
    }
  }
]
