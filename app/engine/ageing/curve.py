from app.engine.policy import Curve as Curve
