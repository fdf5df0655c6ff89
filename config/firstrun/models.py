from django.db import models


class Origin(models.Model):
    """How the installation began. There is at most one row, and it goes wherever the database goes."""

    # It was started empty, so made-up data is never added.
    real = models.BooleanField(default=False)
    # Of a demonstration: for each watched table, the id of its last made-up row.
    made_up = models.JSONField(default=dict)
    # The code of a shipped tariff that the operator has called their own.
    tariff = models.CharField(max_length=40, blank=True)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_origin")]

    def __str__(self) -> str:
        return "real" if self.real else "demonstration"

    @classmethod
    def current(cls) -> "Origin":
        return cls.objects.first() or cls(pk=1)
