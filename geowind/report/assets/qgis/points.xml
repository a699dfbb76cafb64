<qgis version="3.22" styleCategories="Symbology|Labeling" labelsEnabled="1">
{% if theme %}
  <renderer-v2 type="graduatedSymbol" attr="{{ theme.name }}" graduatedMethod="GraduatedColor">
    <ranges>
{% for _, low, high in classes %}
      <range symbol="{{ loop.index0 }}" lower="{{ low }}" upper="{{ high }}" render="true" label="{{ '%g to %g %s' | format(low, high, theme.unit) }}"/>
{% endfor %}
    </ranges>
{% else %}
  <renderer-v2 type="singleSymbol">
{% endif %}
    <symbols>
{% for colour, _, _ in classes %}
      <symbol name="{{ loop.index0 }}" type="marker" alpha="1">
        <layer class="SimpleMarker" enabled="1">
          <Option type="Map">
            <Option type="QString" name="name" value="circle"/>
            <Option type="QString" name="size" value="3.4"/>
            <Option type="QString" name="color" value="{{ colour }}"/>
            <Option type="QString" name="outline_color" value="{{ ink }}"/>
            <Option type="QString" name="outline_width" value="0.4"/>
          </Option>
        </layer>
      </symbol>
{% endfor %}
    </symbols>
  </renderer-v2>
  <labeling type="simple">
    <settings>
      <text-style fieldName="name" isExpression="0" fontSize="9" fontWeight="63" textColor="{{ ink }}" textOpacity="1">
        <text-buffer bufferDraw="1" bufferSize="0.7" bufferSizeUnits="MM" bufferColor="255,255,255,255" bufferOpacity="1"/>
      </text-style>
      <placement placement="0" dist="2" distUnits="MM" priority="5"/>
      <rendering drawLabels="1"/>
    </settings>
  </labeling>
</qgis>
