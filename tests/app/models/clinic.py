from django.db import models


class Patient(models.Model):
    ward = models.CharField(max_length=50)
    email = models.CharField(max_length=300)


class Visit(models.Model):
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="visits")
