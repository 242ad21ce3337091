name: sales
fields:
  - { name: count, type: integer }
  - { name: day, type: date }
  - { name: price, type: number }
  - { name: note, type: string }
