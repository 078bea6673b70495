"""A revised price, as the API gives it."""

from rest_framework import serializers

from assessments.common.api.fields import Exact


class Figures(serializers.Serializer):
    low = Exact(allow_null=True)
    high = Exact(allow_null=True)
    value = Exact(allow_null=True)


class RevisedPrice(serializers.Serializer):
    methodology = serializers.CharField()
    day = serializers.DateField()
    series = serializers.CharField(source="series.code")
    period = serializers.CharField(source="after.period")
    before = Figures(allow_null=True)
    after = Figures()
