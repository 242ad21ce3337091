extends: wells.yaml
read: { decimal: comma }
fields:
  - { name: district, value: River }
  - { name: id, from: Puits }
  - { name: street, from: Rue, fill: down }
  - { name: status, from: État, map: { Ouvert: active, Fermé: closed } }
  - { name: litres, type: decimal, from: Débit, extract: "(.*) L/s", store: false }
  - { name: flow_gpm, compute: "round(litres * 15.85, 1)" }
  - { name: reported, from: $file, extract: '(\d{4}-\d\d-\d\d)' }
