@minLength(13)
param suffix string
param location string
param tags object
param cacheDays int

var dataContainers = ['recipes', 'uploads', 'runs', 'models', 'score', 'predictions', 'monitor', 'state', 'cache']
var packageContainer = 'app-package'

resource account 'Microsoft.Storage/storageAccounts@2025-01-01' = {
  name: 'fanfold${suffix}'
  location: location
  tags: tags
  kind: 'StorageV2'
  sku: { name: 'Standard_LRS' }
  properties: {
    allowSharedKeyAccess: false
    allowBlobPublicAccess: false
    defaultToOAuthAuthentication: true
    minimumTlsVersion: 'TLS1_2'
    supportsHttpsTrafficOnly: true
  }
}

resource blobs 'Microsoft.Storage/storageAccounts/blobServices@2025-01-01' = {
  parent: account
  name: 'default'
  properties: {
    lastAccessTimeTrackingPolicy: { enable: true }
  }
}

resource containers 'Microsoft.Storage/storageAccounts/blobServices/containers@2025-01-01' = [
  for name in concat(dataContainers, [packageContainer]): {
    parent: blobs
    name: name
  }
]

// By last access, not by age: a weekly run keeps the partitions that it reuses.
resource cacheExpiry 'Microsoft.Storage/storageAccounts/managementPolicies@2025-01-01' = {
  parent: account
  name: 'default'
  properties: {
    policy: {
      rules: [
        {
          name: 'expireCache'
          enabled: true
          type: 'Lifecycle'
          definition: {
            filters: { blobTypes: ['blockBlob'], prefixMatch: ['cache/'] }
            actions: { baseBlob: { delete: { daysAfterLastAccessTimeGreaterThan: cacheDays } } }
          }
        }
      ]
    }
  }
  dependsOn: [blobs]
}

output name string = account.name
output packageContainer string = packageContainer
