name: fanfold

requiredVersions:
  azd: '>= 1.25.0'

infra:
  layers:
    - name: resources
      path: infra
      module: main
    - name: events
      path: infra
      module: events

services:
  app:
    host: function
    language: js
    project: .
    dist: .deploy
    remoteBuild: false
    hooks:
      prepackage:
        run: infra/package-app.mjs
        kind: js

# Event Grid subscribes only to a function that exists, so the code goes up between the two layers.
workflows:
  up:
    steps:
      - azd: provision resources
      - azd: deploy --all
      - azd: provision events
