name: places
fields:
  - { name: id, type: integer }
  - { name: place name, type: string, from: [Place], transform: trim, constraints: { required: true, maxLength: 40 } }
  - { name: kind, type: string, categories: [town, village], default: town }
  - { name: budget, type: decimal, precision: 12, scale: 2, constraints: { minimum: 0 } }
  - { name: area, type: number }
  - { name: coastal, type: boolean }
  - { name: founded, type: date }
  - { name: surveyed, type: datetime, timezone: UTC }
  - { name: tags, type: array }
  - { name: location, type: geometry, geometryType: Point, crs: "EPSG:4326", point: { x: lon, y: lat } }
primaryKey: [id]
uniqueKeys: [[place name, kind]]
missingValues: ["", NA]
checks:
  - atLeastOneOf: [budget, area]
