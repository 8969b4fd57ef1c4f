<?xml version='1.0' encoding='UTF-8'?>
<fmiModelDescription fmiVersion="2.0" modelName="controller" description="PI controller with feed-forward, output limits and anti-windup." generationTool="cosim 0.1.0" variableNamingConvention="structured" guid="2d514d3f-7eec-996e-c9e4-3c417dc078c7" numberOfEventIndicators="0">
  <CoSimulation modelIdentifier="controller" canGetAndSetFMUstate="true" canSerializeFMUstate="true" canNotUseMemoryManagementFunctions="true" needsExecutionTool="true" canHandleVariableCommunicationStepSize="true"/>
  <UnitDefinitions>
    <Unit name="1">
      <BaseUnit/>
    </Unit>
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
    <ScalarVariable name="gain" valueReference="0" description="Output for each unit of set-point less measurement" causality="parameter" variability="fixed" initial="exact">
      <Real relativeQuantity="true" start="1.0"/>
    </ScalarVariable>
    <ScalarVariable name="integral_time" valueReference="1" description="Time in which the integral repeats the proportional action" causality="parameter" variability="fixed" initial="exact">
      <Real unit="s" min="1e-100" start="60.0"/>
    </ScalarVariable>
    <ScalarVariable name="setpoint" valueReference="2" description="The value wanted" causality="input" variability="continuous">
      <Real start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="measurement" valueReference="3" description="The value measured" causality="input" variability="continuous">
      <Real start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="feedforward" valueReference="4" description="Added to the output" causality="input" variability="continuous">
      <Real start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="minimum" valueReference="5" description="Lowest output; it wins over the maximum" causality="input" variability="continuous">
      <Real start="-1e+30"/>
    </ScalarVariable>
    <ScalarVariable name="maximum" valueReference="6" description="Highest output" causality="input" variability="continuous">
      <Real start="1e+30"/>
    </ScalarVariable>
    <ScalarVariable name="enabled" valueReference="7" description="Below 0.5 the output is the feed-forward, and the integral is cleared" causality="input" variability="continuous">
      <Real unit="1" start="1.0"/>
    </ScalarVariable>
    <ScalarVariable name="integral" valueReference="8" description="The integral action" causality="output" variability="continuous" initial="exact">
      <Real relativeQuantity="true" start="0.0"/>
    </ScalarVariable>
    <ScalarVariable name="output" valueReference="9" description="The command, which holds over the step" causality="output" variability="continuous" initial="calculated">
      <Real/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2" valueReference="10" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.H2O" valueReference="11" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CH4" valueReference="12" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO" valueReference="13" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.CO2" valueReference="14" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.C2H5OH" valueReference="15" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.O2" valueReference="16" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.N2" valueReference="17" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="mol"/>
    </ScalarVariable>
    <ScalarVariable name="audit.holdup.energy" valueReference="18" description="What it contains, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="J" displayUnit="kJ"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_in" valueReference="19" description="Heat and work that go in, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
    <ScalarVariable name="audit.power_out" valueReference="20" description="Heat and work that go out, for a balance" causality="local" variability="continuous" initial="calculated">
      <Real unit="W"/>
    </ScalarVariable>
  </ModelVariables>
  <ModelStructure>
    <Outputs>
      <Unknown index="9" dependencies=""/>
      <Unknown index="10" dependencies=""/>
    </Outputs>
    <InitialUnknowns>
      <Unknown index="10" dependencies="1 2 3 4 5 6 7 8 9"/>
    </InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
