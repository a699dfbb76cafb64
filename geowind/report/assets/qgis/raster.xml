<qgis version="3.22" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="0.9" classificationMin="{{ scale.low }}" classificationMax="{{ scale.high }}">
      <rastershader>
        <colorrampshader colorRampType="{{ 'EXACT' if scale.classes else 'INTERPOLATED' }}" clip="0" minimumValue="{{ scale.low }}" maximumValue="{{ scale.high }}">
{% for value, colour, label in stops %}
          <item value="{{ '%.10g' | format(value) }}" color="{{ colour }}" alpha="255" label="{{ label }}"/>
{% endfor %}
          <rampLegendSettings useContinuousLegend="{{ 0 if scale.classes or scale.log else 1 }}" suffix=" {{ unit }}" orientation="2" direction="0"/>
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
