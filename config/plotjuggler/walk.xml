<?xml version="1.0" encoding="UTF-8"?>
<!-- For the CSV file of biped report. Load that first, with the column "time" as the time. -->
<root>
 <tabbed_widget name="Main Window" parent="main_window">
  <Tab tab_name="Balance" containers="1">
   <Container>
    <DockSplitter orientation="-" count="3" sizes="0.333;0.333;0.333">
     <DockArea name="ZMP and DCM, x [m]">
      <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
       <limitY/>
       <curve name="zmp/x" color="#e69f00"/>
       <curve name="planned_zmp/x" color="#8a5a00"/>
       <curve name="dcm/x" color="#0072b2"/>
       <curve name="planned_dcm/x" color="#56b4e9"/>
      </plot>
     </DockArea>
     <DockArea name="ZMP and DCM, y [m]">
      <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
       <limitY/>
       <curve name="zmp/y" color="#e69f00"/>
       <curve name="planned_zmp/y" color="#8a5a00"/>
       <curve name="dcm/y" color="#0072b2"/>
       <curve name="planned_dcm/y" color="#56b4e9"/>
      </plot>
     </DockArea>
     <DockArea name="Trunk [rad]">
      <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
       <limitY/>
       <curve name="trunk/roll" color="#0072b2"/>
       <curve name="trunk/pitch" color="#e69f00"/>
      </plot>
     </DockArea>
    </DockSplitter>
   </Container>
  </Tab>
  <Tab tab_name="Feet" containers="1">
   <Container>
    <DockSplitter orientation="-" count="2" sizes="0.500;0.500">
     <DockArea name="Load [N]">
      <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
       <limitY/>
       <curve name="left_force/z" color="#009e73"/>
       <curve name="right_force/z" color="#9467bd"/>
      </plot>
     </DockArea>
     <DockArea name="Height [m]">
      <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
       <limitY/>
       <curve name="left_sole/z" color="#009e73"/>
       <curve name="right_sole/z" color="#9467bd"/>
      </plot>
     </DockArea>
    </DockSplitter>
   </Container>
  </Tab>
  <Tab tab_name="Timing" containers="1">
   <Container>
    <DockSplitter orientation="-" count="2" sizes="0.500;0.500">
     <DockArea name="Latency [s]">
      <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
       <limitY/>
       <curve name="latency" color="#0072b2"/>
      </plot>
     </DockArea>
     <DockArea name="Age [s]">
      <plot mode="TimeSeries" style="Lines" flip_x="false" flip_y="false">
       <limitY/>
       <curve name="age/plan" color="#56b4e9"/>
       <curve name="age/joints" color="#8c564b"/>
       <curve name="age/imu" color="#e69f00"/>
       <curve name="age/left_foot" color="#009e73"/>
       <curve name="age/right_foot" color="#9467bd"/>
      </plot>
     </DockArea>
    </DockSplitter>
   </Container>
  </Tab>
  <currentTabIndex index="0"/>
 </tabbed_widget>
 <use_relative_time_offset enabled="0"/>
</root>
