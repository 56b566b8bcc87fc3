"""A seeded search over extreme random models, for methods that disagree with each other or with an oracle."""
