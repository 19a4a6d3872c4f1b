module.exports = () => ({ message: { topic: "hive", payload: 40.2, unit: "kg" } });
