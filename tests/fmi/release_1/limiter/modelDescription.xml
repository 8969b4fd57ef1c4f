<?xml version='1.0' encoding='UTF-8'?>
<fmiModelDescription fmiVersion="2.0" modelName="limiter" description="Turns the jumps of a signal into ramps." generationTool="cosim 0.1.0" variableNamingConvention="structured" guid="cb61d51f-6c4f-f600-28b9-1fbcd81adde3" numberOfEventIndicators="0">
  <CoSimulation modelIdentifier="limiter" canGetAndSetFMUstate="true" canSerializeFMUstate="true" canNotUseMemoryManagementFunctions="true" needsExecutionTool="true" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions>
    <Unit name="J">
      <BaseUnit kg="1" m="2" s="-2"/>
      <DisplayUnit name="kJ" factor="0.001"/>
    </Unit>
    <Unit name="W">
      <BaseUnit kg="1" m="2" s="-3"/>
    </Unit>
    <Unit name="mol">
      <BaseUnit mol="1"/>
    </Unit>
    <Unit name="s">
      <BaseUnit s="1"/>
    </Unit>
  </UnitDefinitions>
  <LogCategories>
    <Category name="logStatusWarning"/>
    <Category name="logStatusError"/>
  </LogCategories>
  <DefaultExperiment startTime="0.0" stopTime="20.0" stepSize="1.0"/>
  <ModelVariables>
    <ScalarVariable name="input" valueReference="0" description="The value to move towards" causality="input" variability="continuous">
      <Real start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="rise_rate" valueReference="1" description="Fastest rise, for each second" causality="input" variability="continuous">
      <Real min="0.0" start="1.0"/>
    </ScalarVariable>
    <ScalarVariable name="fall_rate" valueReference="2" description="Fastest fall, for each second" causality="input" variability="continuous">
      <Real min="0.0" start="1.0"/>
    </ScalarVariable>
    <ScalarVariable name="reached" valueReference="3" description="Where the ramp now is; it starts at the input" causality="output" variability="continuous" initial="exact">
      <Real start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="output" valueReference="4" description="The ramp's mean over the step" causality="output" variability="continuous" initial="calculated">
      <Real/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2" valueReference="5" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2O" valueReference="6" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CH4" valueReference="7" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO" valueReference="8" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO2" valueReference="9" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.C2H5OH" valueReference="10" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.O2" valueReference="11" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.N2" valueReference="12" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.energy" valueReference="13" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="J" displayUnit="kJ"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_in" valueReference="14" description="Heat and work that go in, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_out" valueReference="15" description="Heat and work that go out, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs>
      <Unknown index="4" dependencies=""/>
      <Unknown index="5" dependencies=""/>
    </Outputs>
    <InitialUnknowns>
      <Unknown index="5" dependencies="1 2 3 4"/>
    </InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
