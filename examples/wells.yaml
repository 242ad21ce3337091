name: wells
fields:
  - { name: district, type: string }
  - { name: id, type: integer }
  - { name: street, type: string }
  - { name: status, type: string, categories: [active, closed] }
  - { name: flow_gpm, type: decimal, precision: 6, scale: 1 }
  - { name: reported, type: date }
primaryKey: [district, id]
