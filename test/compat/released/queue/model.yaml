name: items
fields: [{ name: id, type: integer }, { name: name }]
