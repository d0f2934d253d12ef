<?xml version="1.0" encoding="utf-8"?><climatedata><stationinformation><name>CAPE TEST</name>
<latitude>74.72</latitude><longitude>-94.97</longitude><climate_identifier>2400001</climate_identifier></stationinformation>
<stationdata day="1" hour="12" minute="0" month="7" year="2008"><temp units="°C" flag="E">4.5</temp>
<windspd units="km/h">36</windspd><weather>Rain,Fog</weather></stationdata></climatedata>